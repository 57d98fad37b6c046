# Settings of the simulated example. Each has a default, so any line may be removed.
# docs/settings.md lists them all. An unknown key is an error.

title: Simulated fishery, after French Guiana  # change this and the units for your own data
seed: 1

units:  # labels only: Shoal converts nothing
  catch: kg
  effort: hours
  money: EUR

stocks:
  default:
    growth: schaefer  # or fox or pella-tomlinson; a list of them is compared and pooled
    initial: free     # the first year's depletion is estimated; K starts the stock unfished
  # A species' own entry overrides the default. What you know of a stock narrows its bands most.
  # Acoupa weakfish:
  #   resilience: medium
  #   indices: [survey, "cpue:gillnetter"]
  #   priors:
  #     K: {range: [2.0e+7, 2.0e+8]}  # central 95%, in catch units
  #     depletion: {2025: {range: [0.5, 1.0]}}

mcmc:
  min_ess: 4000  # sample until every quantity has this many effective draws

fleets:
  cost_allocation: revenue_share  # the fitted stocks bear their share of each fleet's costs
  # reference_years: [2023, 2024, 2025]  # what counts as today; by default the last three

policy:
  biomass_limit: 0.5       # as a multiple of Bmsy
  limit_probability: 0.95  # the chance with which the safe policies keep each species above it
