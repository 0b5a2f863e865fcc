"""The decoder for lines with models, tools, parallel workers or another layout. _decoder.h is where to start."""
