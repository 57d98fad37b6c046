# Both interaction models on the demersal fishery of the southern and central Tyrrhenian Sea
# (GFCM GSA 10): hake, red mullet and deep-water rose shrimp, and four fleets. The data are those
# of BEMTOOL's worked example (Lembo, Bitetto, Facchini and Spedicato, COISPA), and are not part of
# Shoal. docs/interactions.md says how to run this and how to read it.
#
# Seven years of series tell little, so every value marked ASSUMED is an illustration, not an
# estimate. The results show the method. They are not advice for this fishery.

title: Tyrrhenian demersal fishery, with assumed priors and interactions
units: {catch: t, effort: vessel-days, money: EUR}

stocks:
  default:
    last_year: 2014  # the 2015 landings of hake and shrimp are means of earlier years
    priors:
      initial_depletion: {range: [0.15, 0.5]}  # ASSUMED: heavily fished long before 2008
  hake:
    resilience: medium                    # ASSUMED
    priors: {K: {range: [6000, 25000]}}   # ASSUMED, in t
  red_mullet:
    resilience: high                      # ASSUMED
    priors: {K: {range: [1000, 5000]}}    # ASSUMED, in t
  rose_shrimp:
    resilience: high                      # ASSUMED
    priors: {K: {range: [2000, 8000]}}    # ASSUMED, in t

fleets:  # entry is a long-run choice, so crew and fixed costs count
  crew_cost: per_effort
  fixed_cost: per_effort

policy:
  discount_rate: 0.035  # ASSUMED

interactions:
  enabled: true

  # The room that a tonne of the inner species takes from the outer one, in tonnes.
  competition:
    hake:
      red_mullet: 0                       # ASSUMED: no effect
      rose_shrimp: {range: [-0.3, 0.0]}   # ASSUMED: hake gain a little from shrimp as prey
    red_mullet:
      hake: {range: [0.0, 0.1]}           # ASSUMED: hake eat some red mullet
      rose_shrimp: 0                      # ASSUMED: no effect
    rose_shrimp:
      hake: {range: [0.0, 0.2]}           # ASSUMED: hake eat some shrimp
      red_mullet: 0                       # ASSUMED: no effect

  substitution_elasticity: {range: [1.5, 6]}  # ASSUMED: the three are substitutes
  demand_elasticity: {range: [1.2, 4]}        # ASSUMED: imports make local demand elastic

  # Fleets that fish alike are one gear, or free entry would keep only the cheaper of them.
  gears:
    trawl: [DTS_VL1218, DTS_VL1824]
    passive: [PGP_VL0006, PGP_VL0612]

  sectors:
    hake: [PGP_VL0006, PGP_VL0612]
    rose_shrimp: [DTS_VL1218, DTS_VL1824]

  # ASSUMED, in t a year: today's catch but half the red mullet, to show a choke species.
  quotas: {hake: 1060, red_mullet: 170, rose_shrimp: 490}
