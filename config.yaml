# Settings. The values here are the defaults, so they suit any data and any line may be removed.
# docs/settings.md lists every key. An unknown key is an error.

seed: 1
# title: My fishery
# units: {catch: t, effort: days, money: EUR}  # needed only if the tables do not state them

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
