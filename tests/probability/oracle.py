"""The same distributions in OpenTURNS."""

import math

import openturns as ot

FAMILIES = ["normal", "lognormal", "gamma", "gumbel", "uniform", "weibull"]


def oracle_marginal(marginal):
    mean, sd = marginal.mean, marginal.sd
    if marginal.family == "normal":
        return ot.Normal(mean, sd)
    if marginal.family == "uniform":
        return ot.Uniform(mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd)
    parametrisation = {
        "lognormal": ot.LogNormalMuSigma,
        "gamma": ot.GammaMuSigma,
        "gumbel": ot.GumbelMuSigma,
        "weibull": ot.WeibullMinMuSigma,
    }[marginal.family]
    return parametrisation(mean, sd).getDistribution()
