# Working groups' settings, as they typed them into JABBA or SPiCT, and what those tools gave.
# `data` and `published` are paths in the folder of real data. `published` leads to B/Bmsy,
# F/Fmsy and MSY in the JSON file that is named first.
bigeye:
  data: assessments/atlantic-bigeye
  published:
    file: assessments/atlantic-bigeye/expected.json
    b_over_bmsy: [b_over_bmsy_2017, estimate]
    f_over_fmsy: [f_over_fmsy_2017, estimate]
    msy: [msy, estimate]
  stock:
    model: jabba
    growth: fox
    index_cv: ignored
    priors:
      initial_depletion: {mean: 1, cv: 0.2}
      process_variance: {dist: inverse_gamma, shape: 0.001, scale: 0.001}
swordfish:
  data: benchmarks/swordfish
  published:
    file: reference/swordfish-jabba.json
    b_over_bmsy: [long_run, posterior, b_bmsy_final, quantiles, 1]
    f_over_fmsy: [long_run, posterior, f_fmsy_final, quantiles, 1]
    msy: [long_run, posterior, msy, quantiles, 1]
  stock:
    model: jabba
    catch_cv: 0
    observation_sd_floor: 0.2
    process_error_from: 1989
    depletion_bounds: [0.02, 1.1]
    priors:
      bmsy_over_k: {fixed: 0.4}
      r: {median: 0.42, sd_log: 0.37}
      K: {mean: 250000, cv: 1}
      initial_depletion: {mean: 1, cv: 0.25}
blue marlin:
  data: assessments/atlantic-blue-marlin
  published:
    file: assessments/atlantic-blue-marlin/expected.json
    msy: [msy_range_of_medians_t, 0]
  stock:
    model: jabba
    observation_sd_floor: 0.25
    priors:
      bmsy_over_k: {fixed: 0.36}
      r: {median: 0.098, sd_log: 0.18}
      K: {mean: 50000, cv: 2}
      initial_depletion: {mean: 1, cv: 0.25}
      process_sd: {fixed: 0.07}
white marlin:
  data: assessments/atlantic-white-marlin
  stock:
    model: jabba
    catch_cv: 0.2
    observation_sd_floor: 0.01
    process_error_from: 1962
    per_index: {VENGL: {use: false}}
    priors:
      bmsy_over_k: {fixed: 0.39}
      r: {median: 0.181, sd_log: 0.18}
      K: {mean: 25000, cv: 2}
      initial_depletion: {mean: 1, cv: 0.25}
      process_variance: {dist: inverse_gamma, shape: 0.001, scale: 0.001}
cuckoo ray:
  data: assessments/cuckoo-ray-9a
  published:
    file: assessments/cuckoo-ray-9a/expected.json
    b_over_bmsy: [b_over_bmsy_start_of_year, "2022", estimate]
    f_over_fmsy: [states, F_2022.94/Fmsy, estimate]
    msy: [stochastic_reference_points, MSYs, estimate]
  stock: &cuckoo
    model: spict
    growth: schaefer
    catch_sd_factor: {2001: 3, 2009: 1, 2015: 3}
    priors:
      r: {median: 0.41, sd_log: 0.5}
      process_sd: {median: 0.15, sd_log: 0.5}
      alpha: false
      beta: false
cuckoo ray, one survey:
  data: assessments/cuckoo-ray-9a
  published:
    file: assessments/cuckoo-ray-9a/expected.json
    b_over_bmsy: [variant_one_index_twice_a_year, b_over_bmsy_start_of_year, "2022", estimate]
    f_over_fmsy: [variant_one_index_twice_a_year, states, F_2022.94/Fmsy, estimate]
    msy: [variant_one_index_twice_a_year, stochastic_reference_points, MSYs, estimate]
  stock:
    <<: *cuckoo
    shared_q: [[ARSA_Q1, ARSA_Q4]]
    shared_variance: [[ARSA_Q1, ARSA_Q4]]
silver smelt:
  data: assessments/silver-smelt-123a4
  published:
    file: assessments/silver-smelt-123a4/expected.json
    b_over_bmsy: [b_over_bmsy_2019_08, estimate]
    f_over_fmsy: [f_over_fmsy_2019_08, estimate]
    msy: [msy_stochastic, estimate]
  stock:
    model: spict
Baltic cod:
  data: assessments/eastern-baltic-cod
  stock:
    model: spict
    catch_sd_factor: {1993: 2, 1996: 1, 2000: 2, 2008: 1}
    priors:
      shape: {median: 1.729, sd_log: 0.542}
striped marlin:  # one run of the four that were pooled, by a model that is neither tool's
  data: assessments/swpo-striped-marlin
  published:
    file: assessments/swpo-striped-marlin/expected.json
    b_over_bmsy: [latest_b_over_bmsy, estimate]
    f_over_fmsy: [latest_f_over_fmsy, estimate]
    msy: [msy, estimate]
  stock:
    model: standard
    priors:
      fmsy: {median: 0.3103, sd_log: 0.577}
      K: {median: 1110532, sd_log: 0.593}
      shape: {median: 1.16, sd_log: 0.538}
      initial_depletion: {median: 1.002, sd_log: 0.024}
      process_sd: {median: 0.0533, sd_log: 0.266}
      observation_sd: {dist: half_normal, sd: 0.2}
