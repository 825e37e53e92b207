core_sources += files(
  'contacts.c',
  'graph.c',
  'kernel.c',
  'near_edges.c',
  'shape.c',
  'sketch.c',
  'sort_points.c',
  'sweep.c',
  'sweep_line.c',
  'trace.c',
  'validity.c',
  'width.c',
)
