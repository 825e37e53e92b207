core_sources += files(
  'export.c',
  'intake.c',
  'ledger.c',
  'listing.c',
  'parts.c',
  'recheck.c',
  'table.c',
)

subdir('mesh')
subdir('complex')
subdir('ply')
subdir('off')
subdir('stl')
subdir('obj')
subdir('gdal')
subdir('geojson')
subdir('cityjson')
subdir('topojson')
subdir('report')
