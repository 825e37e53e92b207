core_sources += files(
  'export.c',
  'folders.c',
  'format_table.c',
  'import.c',
  'ledger.c',
  'listing.c',
  'merge.c',
  'omissions.c',
  'parts.c',
  'recheck.c',
  'together.c',
  'withdraw.c',
)
