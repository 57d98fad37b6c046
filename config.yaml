# Settings. The values here are the defaults, so they suit any data and any line may be removed.
# docs/settings.md lists every key. An unknown key is an error.

seed: 1
# title: My fishery
# units: {catch: t, effort: days, money: EUR}  # needed only if the tables do not state them

stocks:
  default:
    # model: standard        # or basic, jabba or spict
    # exploitation: typical  # light or heavy, if you know how hard a stock has been fished
  # A species' own entry overrides the default. What you know of a stock narrows its bands most.
  # Acoupa weakfish:
  #   resilience: medium
  #   indices: [survey, "cpue:gillnetter"]
  #   priors:
  #     K: {range: [2.0e+7, 2.0e+8]}  # central 95%, in catch units
  #     depletion: {2025: {range: [0.5, 1.0]}}

mcmc:
  min_ess: 4000  # sample until every quantity has this many effective draws

advice:
  percentile: 35      # of the catch at the rule's harvest rate
  breakpoints: [0.5]  # B/Bmsy under which that rate falls from Fmsy
  closure: 0.3        # B/Bmsy under which no catch is advised
  # year: 2027                               # by default two years after the last catch
  # interim_catch: {Acoupa weakfish: 2.0e+6} # until then; by default today's harvest rate goes on
  # quotas: {Acoupa weakfish: 1.5e+6}        # for the choke table; by default the advised catches

# what_if:  # multipliers; `default` stands for every name not given
#   dear effort: {cost: {variable: 1.3}}
#   cheap fish: {price: {default: 0.7}}

fleets:
  cost_allocation: revenue_share  # the fitted stocks bear their share of each fleet's costs
  # reference_years: [2023, 2024, 2025]  # what counts as today; by default the last three

policy:
  biomass_limit: 0.5         # as a multiple of Bmsy
  limit_probability: 0.95    # the chance with which the safe policies keep each species above it
  relative_risk_aversion: 2  # 0 is neutral to swings in profit
