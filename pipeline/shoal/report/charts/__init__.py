"""Charts, drawn as vectors in a millisecond or so: a report has hundreds of them."""
