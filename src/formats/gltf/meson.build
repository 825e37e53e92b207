core_sources += files(
  'document.c',
  'elements.c',
  'looks.c',
  'materials.c',
  'placement.c',
  'primitives.c',
  'spill.c',
  'table.c',
  'write.c',
)
