"""The Optuna study: sampling, storage, selection and the holdout test."""
