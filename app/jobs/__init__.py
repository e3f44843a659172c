"""Work off the request path: queues, solver processes and change notices."""
