core_sources += files(
  'export.c',
  'format_table.c',
  'import.c',
  'ledger.c',
  'listing.c',
  'merge.c',
  'parts.c',
  'recheck.c',
  'together.c',
  'withdraw.c',
)
