"""Pictures of mechanisms and their results.

Takes: a model, a scene, a result, a study or a design.
Makes: plots, video, a window or a report.
May import: model/, formats/, analysis/, studies/, validation/, design/.
"""
