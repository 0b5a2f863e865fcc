"""The sheets that hang at the stations: their options, their content, and their place on the page.

`content` says what a sheet holds, `layout` fits that on pages, and `chart` draws the combination chart. `markup` and
`worksheet` put the same pages into HTML and into a workbook.
"""
