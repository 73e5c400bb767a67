"""Progress bars, executors, optional packages and the machine."""
