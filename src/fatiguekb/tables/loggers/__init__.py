"""Readers of loggers' and laboratories' formats. Each imports its library only to read a file.

These are refused:

- Cut off, damaged, or never closed by the logger: it would read as a shorter history.
- A channel with a sample that is NaN or marked invalid: a missing peak would hide a cycle.
- A TDMS channel whose scale or unit changes between segments: the last would be applied to every sample.
- An HDF5 channel in an external link, external storage or a virtual dataset: no other file is opened. Nor are MDF
  attachments or a `.tdms_index`.
- An HDF5 channel that needs a filter plugin; an MDF channel scaled by a formula: no code is run for a file.
- catman `.bin`, Dewesoft, imc FAMOS, nCode, SoMat, Campbell TOB, OpenFAST `.outb`, WAV, `.npz`, archives, databases,
  and results of Abaqus, Ansys and Nastran: not read. The message names the format and what to export.

TDMS, UFF and MAT before 7.3 do not state their whole length. One that was cut exactly between two segments, data sets
or variables looks whole; for TDMS that is a shorter history, so check the number of rows in the report.
"""
