"""Printed maths: `typeset` turns a formula's tree into boxes, which the HTML and the PDF only spell out."""
