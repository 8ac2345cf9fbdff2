package grounding_test

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/redband-rail/redband/datasets/published"
	"github.com/redband-rail/redband/datasets/track25hz"
	"github.com/redband-rail/redband/generate/grounding"
	"github.com/redband-rail/redband/generate/simulate"
	kit "github.com/redband-rail/redband/internal/testkit"
)

func TestThePapersTables(t *testing.T) {
	e, lab := grounding.Fitted(), published.Batch(published.GroundingLab)
	meanDrop := 0.0
	for i, c := range kit.Must(simulate.GroundingCases(lab)) {
		kit.Close(t, "relay voltage", e.Solve(c, 0), lab.Column("published_v").Numbers[i], 0.006)
		if _, worstV := e.Worst(c); c.Scheme == grounding.Impedance {
			meanDrop += 100 * (1 - worstV/c.ReferenceV) / 36
		}
	}
	kit.Near(t, "mean drop, %", meanDrop, 5.23, 0.05)
	zones := published.Batch(published.ReleaseZones)
	for i, c := range kit.Must(simulate.SweepCases(zones)) {
		found := e.ReleaseZones(c, 8.6)
		kit.Near(t, "release zone, km", found[0].ToKm-found[0].FromKm, zones.Column("release_zone_km").Numbers[i], 0.025)
		if atFeed := found[0].FromKm == 0; len(found) != 1 || atFeed != (c.Return == grounding.FeedReturn) {
			t.Errorf("case %d: zones %v, want one, at the end with the return", i, found)
		}
	}
}

// The order shows in the rail voltage. In the relay voltage, a ratio of two solutions, most of the first-order error cancels.
func TestTheRecurrenceConvergesAtFirstOrder(t *testing.T) {
	e, c := grounding.Fitted(), grounding.Case{LengthKm: 1.2, BallastOhmKm: 0.6, Return: grounding.RelayReturn, GroundKm: 0.4, ReferenceV: 15}
	railV := func(stepKm float64) complex128 {
		track := e.Track(c.LengthKm, c.BallastOhmKm, c.Return)
		track.StepKm = stepKm
		return track.Relay(e.Ground(c.Scheme, c.GroundKm)).Across()
	}
	for stepKm := 0.004; stepKm > 1e-4; stepKm /= 2 {
		kit.Near(t, "order", math.Log2(cmplx.Abs((railV(stepKm)-railV(0))/(railV(stepKm/2)-railV(0)))), 1, 0.02)
	}
	kit.Close(t, "relay voltage with steps of 1 m", e.Solve(c, 0.001), e.Solve(c, 0), 1e-5)
}

func TestAProfileObeysItsBoundaries(t *testing.T) {
	kit.SeedProperties()
	rapid.Check(t, func(t *rapid.T) {
		e := grounding.Fitted()
		c := grounding.Case{LengthKm: rapid.Float64Range(0.05, 2).Draw(t, "km"), BallastOhmKm: rapid.Float64Range(0.2, 100).Draw(t, "ballast"),
			Return: grounding.Return(rapid.IntRange(0, 2).Draw(t, "return")), Scheme: grounding.Single, ReferenceV: 15}
		c.GroundKm = c.LengthKm * rapid.Float64Range(0, 1).Draw(t, "place")
		relayV, p := e.Profile(c)
		kit.Close(t, "the profile's relay voltage", relayV, e.Solve(c, 0), 1e-9)
		kit.Between(t, "relay voltage", relayV, 0, 15)
		feed, before, after := p[0], p[track25hz.SideNodes-1], p[track25hz.SideNodes]
		kit.Near(t, "Kirchhoff's law at the ground", cmplx.Abs(before[2]-after[2]-after[0]/complex(e.SingleOhm, 0)), 0, 1e-9)
		kit.Near(t, "the feed's phase", cmplx.Phase(feed.Across()+complex(e.FeedOhm, e.FeedXOhm)/2*(feed[2]-feed[3])), 0, 1e-9)
		watts := func(s grounding.State) float64 { return real(s[0]*cmplx.Conj(s[2]) + s[1]*cmplx.Conj(s[3])) }
		for i := 1; i < len(p); i++ {
			kit.Between(t, "power along the rails", watts(p[i]), 0, watts(p[i-1])*(1+1e-9))
		}
	})
}
