"""Estimators and inference. No estimator knows a family, and no family knows an estimator.

A sample goes through the folders in this order:

- ``model`` turns it and a family into an objective, in a unit of time of its own;
- ``search`` finds that objective's optima;
- ``status`` chooses among them, and says whether to trust the choice;
- ``intervals`` and ``hypotheses`` measure its uncertainty, and ``bayes`` samples a posterior instead.

``solving.solve`` runs the first three for every caller. The other files here are what users call and receive.
"""
