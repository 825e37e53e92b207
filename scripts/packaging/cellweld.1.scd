cellweld(1)

# NAME

cellweld - merge geometry made in separate pieces into one cell complex

# SYNOPSIS

*cellweld* _COMMAND_ [_ARG_]...

# DESCRIPTION

*cellweld* finds the vertices, edges, faces and solids that city tiles, map
sheets and meshes have in common, and writes each of them once. It works through
a store on disk, inside a fixed memory budget. The result depends on the inputs,
their order and the options that shape it, and never on the budget, the threads
or the engine.

Results go to standard output; progress and warnings go to standard error.

# COMMANDS

@COMMANDS@

# EXIT STATUS

*0*
	Done.

*1*
	Failed: an input, a recipe or the disk is at fault.

*2*
	Wrong usage.

*3*
	A check did not hold.

# EXAMPLES

Merge tiles whose seams disagree by up to a centimetre:

```
cellweld merge tiles/ -e 1cm -o city.city.jsonl
```

Keep the store, add a sheet later, and write the topology:

```
cellweld merge north.gpkg -e 2cm --store map.cw
cellweld merge south.shp --store map.cw -o map.topo.gpkg
```

# SEE ALSO

The manual is in _share/doc/cellweld_ under the prefix of the installation.
