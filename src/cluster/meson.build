mpi = dependency('ompi-c', required: get_option('mpi'), include_type: 'system')
if mpi.found()
  cluster_sources = files('main.c', 'mpi_team.c')
endif
