"""Estimators and inference. No estimator knows a family, and no family knows an estimator."""
