"""Results of finite-element programs. `fe_model.read_model` says what an opened table is as a model.

model_formats                                     chooses the reader of a model's file
frd, ansys_listing, abaqus_report, meshio_files   the readers; each gives a `model_table`, with its steps
printed_tables                                    what the two readers of printed tables share
model_columns                                     which heading is which stress, the node, the coordinates
step_choice, reshaping                            the steps that a user names; a row for each face, two steps in a row
mesh, cell_kinds, input_deck, vtu_writer          nodes, cells and sets; reading them from a deck, and writing them
"""
