"""Results of finite-element programs. `fe_model.read_model` says what an opened table is as a model.

model_columns                 which heading is which stress, the node, the element, the coordinates
mesh, model_table             nodes, cells and sets; the table that a model's reader gives, with its steps
model_formats                 chooses the reader of a model's file
frd, ansys_listing, abaqus_report, abaqus_deck, meshio_files   the readers
vtu_writer                    writing a mesh with its results
"""
