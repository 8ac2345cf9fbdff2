package linefit

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/redband-rail/redband/generate"
	"github.com/redband-rail/redband/generate/jointless"
)

const (
	reach  = 2     // standard deviations within which the population draws
	margin = 0.015 // and a further share, for what the simulator lacks
)

// meanMake returns the logarithm of each factor over the carriers, and their covariance.
func (e *estimate) meanMake() (means [factors]float64, covariance *mat.SymDense) {
	covariance = mat.NewSymDense(factors, nil)
	for i := range firstBias {
		means[i/carriers] += e.lnFactors[i] / carriers
		for j := i / carriers * carriers; j < firstBias; j++ {
			a, b := i/carriers, j/carriers
			covariance.SetSym(a, b, covariance.At(a, b)+e.covariance.At(i, j)/(carriers*carriers))
		}
	}
	return means, covariance
}

// setMake lets the population draw every make that the readings allow.
func (s *study) setMake(r *Result, shown jointless.Carrier) {
	const loosest, leastTrim = 0.1, 0.005
	e, field := s.estimate, r.Population.Field
	means, covariance := e.meanMake()
	var unlinked [factors]float64
	field.Links, unlinked = linksOf(covariance)
	field.ByCarrier = []generate.CarrierFactor{}
	quantities := jointless.Multiplied(shown, *s.equipment.At(shown))
	for factor, name := range jointless.FactorNames() {
		mean, alone := means[factor], reach*math.Sqrt(unlinked[factor])+margin
		*field.Make.Values()[factor] = generate.Range{rounded(math.Exp(mean - alone)), rounded(math.Exp(mean + alone))}
		for c := range jointless.Carrier(carriers) {
			if trim := e.lnFactors[unknownOf(factor, c)] - mean; math.Abs(trim) > leastTrim && beliefs[factor].carrier > 0 {
				field.ByCarrier = append(field.ByCarrier, generate.CarrierFactor{Name: name, Hz: c.Hz(), Factor: rounded(math.Exp(trim))})
			}
		}
		q, deviation := quantities.Values()[factor], math.Sqrt(covariance.At(factor, factor))
		fitted := q.Value * math.Exp(e.lnFactors[unknownOf(factor, shown)])
		low, high := fitted*math.Exp(-reach*deviation), fitted*math.Exp(reach*deviation)
		r.Values = append(r.Values, Value{Name: name, Unit: q.Unit, Catalogue: rounded(q.Value), Fitted: rounded(fitted),
			Low: rounded(min(low, high)), High: rounded(max(low, high)), Determined: deviation < min(loosest, beliefs[factor].make/2)})
	}
}

// linksOf returns the principal directions of a covariance that move several factors, widest first, and the variances that they leave.
func linksOf(covariance *mat.SymDense) (links []generate.Link, unlinked [factors]float64) {
	const leastMove = 0.01
	for factor := range unlinked {
		unlinked[factor] = covariance.At(factor, factor)
	}
	links = []generate.Link{}
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		return links, unlinked
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	variances, names := eigen.Values(nil), jointless.FactorNames()
	for k := factors - 1; k >= 0; k-- {
		var link generate.Link
		left := unlinked
		for factor, name := range names {
			if move := math.Sqrt(max(variances[k], 0)) * directions.At(factor, k); reach*math.Abs(move) > leastMove {
				link.Names, link.Factors = append(link.Names, name), append(link.Factors, rounded(math.Exp(reach*move)))
				left[factor] = max(left[factor]-square(move), 0)
			}
		}
		if len(link.Names) > 1 {
			links, unlinked = append(links, link), left
		}
	}
	return links, unlinked
}
