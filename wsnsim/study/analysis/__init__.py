"""What the runs of a study show: means, gaps and the verdict.

`groups` collects the runs of each variant on each layout, and `pooling` joins the layouts of a setting. A plain study
is a sweep with one setting for each scenario, so both kinds are averaged by `samples` and judged by `ranking`.
They differ only in their tables and in the wording of the verdict.
"""
