"""The observation-error fit, in which biomass follows from the parameters exactly."""
