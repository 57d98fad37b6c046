"""An exact ensemble sampler for a posterior over parameters and standard normal shocks."""
