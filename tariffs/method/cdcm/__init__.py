"""The Common Distribution Charging Methodology (CDCM): from a DNO's inputs to a year's values.

`model.run_model` takes the stages in order, and each has a module: `volumes`, `use`,
`network`, `load`, `standing`, `expenditure`, `shares` and `matching`. They are the steps in force
for 2022/23. Numbers such as 70 are paragraphs of DCUSA Schedule 16.
"""
