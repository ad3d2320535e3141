"""What Prefect and Dask need around the weekly flow. Importing this package imports neither."""
