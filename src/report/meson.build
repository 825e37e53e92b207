core_sources += files(
  'plan.c',
  'report.c',
  'seams.c',
)
core_sources += custom_target(
  input: ['embed.py', 'page.html', 'page.css', 'plan.js', 'page.js'],
  output: 'page.c',
  command: [find_program('python3'), '@INPUT0@', '@OUTPUT@', '@INPUT1@', '@INPUT2@', '@INPUT3@', '@INPUT4@'],
)
