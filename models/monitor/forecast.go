package monitor

import (
	"cmp"
	"math"
	"slices"
)

// A trend is the course of a section's main-track output, beside that of the sections around it.
type trend struct {
	Points  []point
	Last    point // the latest survey
	Weather response
}

// A point holds changes since the reference in the logarithm of an output, averaged over some surveys.
type point struct {
	Time        int64
	Own, Around float32
	Surveys     int32
}

// A response is the regression of a section's changes on those around it. It is fitted
// on the changes from one point to the next, to which slow wear adds next to nothing.
type response struct {
	Cross, Square float64
	Changes       int
	Wettest       float64 // the lowest that the outputs around have been
}

// mostPoints bounds a trend. Beyond it the older half is thinned, so that recent hours stay sharp.
const mostPoints = 128

func (tr *trend) add(t int64, own, around float64) {
	tr.Last = point{t, float32(own), float32(around), 1}
	tr.Weather.Wettest = min(tr.Weather.Wettest, around)
	n := len(tr.Points)
	if n > 0 && t-tr.Points[n-1].Time < hour/2 {
		tr.Points[n-1] = tr.Points[n-1].merged(tr.Last)
		return
	}
	if n >= 2 {
		a, b := tr.Points[n-2], tr.Points[n-1]
		if x, y := float64(b.Around-a.Around), float64(b.Own-a.Own); math.Abs(y) < 0.02+4*math.Abs(x) { // not a step of its own
			tr.Weather.Cross, tr.Weather.Square = tr.Weather.Cross+x*y, tr.Weather.Square+x*x
		}
		tr.Weather.Changes++
	}
	if n == mostPoints {
		for k := range n / 4 {
			tr.Points[k] = tr.Points[2*k].merged(tr.Points[2*k+1])
		}
		tr.Points = slices.Delete(tr.Points, n/4, n/2)
	}
	tr.Points = append(tr.Points, tr.Last)
}

func (a point) merged(b point) point {
	share := float32(b.Surveys) / float32(a.Surveys+b.Surveys)
	return point{a.Time + int64(float64(share)*float64(b.Time-a.Time)), a.Own + share*(b.Own-a.Own), a.Around + share*(b.Around-a.Around), a.Surveys + b.Surveys}
}

// priorSquare is the weight of the guess that a section responds as those around it do.
const priorSquare = 0.02 * 0.02

func (r *response) slope() float64 { return (r.Cross + priorSquare) / (r.Square + priorSquare) }

// lossAt is the fall in the logarithm of the output that the weather does not explain.
func (tr *trend) lossAt(p point) float64 {
	return tr.Weather.slope()*float64(p.Around) - float64(p.Own)
}

// doubtAt is how far the weather may be misjudged.
func (tr *trend) doubtAt(p point) float64 {
	return 0.5 * math.Abs(tr.Weather.slope()*float64(p.Around))
}

func (tr *trend) loss() float64  { return tr.lossAt(tr.Last) }
func (tr *trend) doubt() float64 { return tr.doubtAt(tr.Last) }

// isSuspicious reports whether more signal is lost than the weather can account for.
func (tr *trend) isSuspicious() bool { return tr.loss() > 0.03+tr.doubt() }

// A course is one way in which the wear may go on, and how well it fits.
type course struct {
	power, rate, size float64 // p, r a day, and x₀
	misfit            float64
}

func (c course) daysUntil(x float64) float64 { return inverseGrowth(c.power, x/c.size) / c.rate }

// horizonDays is the furthest that a forecast looks.
const horizonDays = 365

// forecast returns the low end, the middle and the high end of when the logarithm of the output will have changed by drop.
//
// A resistance in series, or a conductance across, divides the signal by 1+x, with x in proportion to it. The trend
// does not say by what law x grows, so courses from linear to exponential, x = x₀(1 + p·r·t)^(1/p), are each weighed
// by their fit. The low end also allows for rain, which drops the relay sooner.
func (tr *trend) forecast(now int64, drop float64) (due [3]int64, ok bool) {
	loss := tr.loss()
	if len(tr.Points) < 4 || loss <= 0 {
		return due, false
	}
	rain := 0.6 * min(tr.Weather.slope()*tr.Weather.Wettest, -0.1)
	courses, dry, wet := tr.courses(now), math.Expm1(-drop), math.Expm1(-drop+rain)
	middle := quantile(courses, dry, dry, 0.5)
	if middle > horizonDays {
		return due, false
	}
	days := [3]float64{min(quantile(courses, dry, wet, 0.04), middle/2), middle, min(max(quantile(courses, dry, dry, 0.96), 1.5*middle), 2*horizonDays)}
	for k := range due {
		due[k] = (now + int64(days[k]*day)) / minute * minute
		due[k] = max(due[k]+epoch%minute, now)
	}
	return due, true
}

// courses fits each law and rate to the trend.
func (tr *trend) courses(now int64) (courses []course) {
	n := len(tr.Points)
	xs, weights, shape := make([]float64, n), make([]float64, n), make([]float64, n)
	for k, p := range tr.Points {
		xs[k] = math.Expm1(tr.lossAt(p))
		// Errors last for hours, so an hour's point counts for less than one.
		spread := (0.01+0.5*tr.doubtAt(p))*(1+max(xs[k], 0)) + 0.05*math.Abs(xs[k])
		hours := 1.0
		if k > 0 {
			hours = float64(p.Time-tr.Points[k-1].Time) / hour
		}
		weights[k] = min(hours/6, 1) / (spread * spread)
	}
	for _, power := range [...]float64{0, 0.25, 0.5, 1} {
		for rate := 0.002; rate < 20; rate *= 1.15 { // of x, a day
			for k, p := range tr.Points {
				shape[k] = growth(power, rate*float64(p.Time-now)/day)
			}
			size, misfit := fitLine(shape, xs, weights)
			if size > 0 {
				courses = append(courses, course{power, rate, size, misfit})
			}
		}
	}
	return courses
}

func growth(power, z float64) float64 {
	if power == 0 {
		return math.Exp(z)
	}
	x := max(1+power*z, 0)
	for ; power < 1; power *= 2 { // the powers are 1, 1/2 and 1/4
		x *= x
	}
	return x
}

func inverseGrowth(power, factor float64) float64 {
	if power == 0 {
		return math.Log(max(factor, 1))
	}
	return (math.Pow(max(factor, 1), power) - 1) / power
}

// fitLine fits ys = offset + size·xs by weighted least squares, with the offset held near 0, and returns χ².
func fitLine(xs, ys, weights []float64) (size, misfit float64) {
	const offsetSpread = 0.02
	w, sx, sy, sxx, sxy, syy := 1/(offsetSpread*offsetSpread), 0.0, 0.0, 0.0, 0.0, 0.0
	for k, x := range xs {
		y, wk := ys[k], weights[k]
		w, sx, sy, sxx, sxy, syy = w+wk, sx+wk*x, sy+wk*y, sxx+wk*x*x, sxy+wk*x*y, syy+wk*y*y
	}
	sxx, sxy, syy = sxx-sx*sx/w, sxy-sx*sy/w, syy-sy*sy/w
	size = sxy / sxx
	return size, syy - size*sxy
}

// lifePrior is the assumed chance that a part whose wear shows has some days left. It is even in the logarithm up to
// a month and falls beyond, which decides while the trend is too short to tell a slow start from a slow course.
func lifePrior(days float64) float64 {
	z := math.Log(max(days/30, 1)) / 0.5
	return math.Exp(-z*z/2) + 1e-6
}

// quantile returns the days by which a share of the courses' likelihood has reached x. At dry the relay drops.
func quantile(courses []course, dry, x, share float64) float64 {
	if len(courses) == 0 {
		return math.Inf(1)
	}
	best := slices.MinFunc(courses, func(a, b course) int { return cmp.Compare(a.misfit, b.misfit) }).misfit
	type outcome struct{ days, weight float64 }
	outcomes, total := make([]outcome, len(courses)), 0.0
	for k, c := range courses {
		outcomes[k] = outcome{c.daysUntil(x), math.Exp((best-c.misfit)/(2*max(2, best/8))) * lifePrior(c.daysUntil(dry))}
		total += outcomes[k].weight
	}
	slices.SortFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.days, b.days) })
	total *= share
	for _, o := range outcomes {
		if total -= o.weight; total <= 0 {
			return o.days
		}
	}
	return outcomes[len(outcomes)-1].days
}
