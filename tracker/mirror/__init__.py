"""The MLflow mirror of the database."""
