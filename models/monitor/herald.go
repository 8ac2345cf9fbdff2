package monitor

import "github.com/redband-rail/redband/datasets/catalogue"

// A herald is what a section's small track has told of a train on its way. The small track is the
// carrier of the section before, so it swings while a train runs there and is pinched as it nears the boundary.
type herald struct {
	Swung   int64 // when it last moved, or was held off its usual value as by a train that stands
	Pinched bool  // at the last sample before the main track fell
}

// An axle on the boundary leaves less than one share of the small track, and over another none is near it.
const pinchedShare, unpinchedShare = 0.4, 0.6

// hear takes a sample, unless its main track has fallen: a fault may move both at once.
func (h *herald) hear(s *section, swung bool, t int64) {
	level := &s.side().Level
	if level.known() && s.mainRatio(&s.Now, &level.Values) < blockedShare {
		return
	}
	share := s.smallShareOf(&s.side().Sound)
	if h.Pinched = share < pinchedShare; swung || share < 0.75 || share > 1.3 {
		h.Swung = t
	}
}

// isHeralded reports whether a train may have been coming as a block begins. It may, if the small track cannot tell.
func (m *Monitor) isHeralded(i int) bool {
	const lullS = 20 // the longest that a slow train leaves the small track still
	s, before := &m.Sections[i], m.ahead(i, -1)
	if before != nil && m.wasJustBlocked(before, s.lagS()) {
		return true
	}
	const small = catalogue.SmallOutV
	isAlive := s.trusted().Has(small) && s.side().Level.Values[small] > audible(small)
	return !isAlive || s.Herald.Pinched || m.Clock-s.Herald.Swung <= max(lullS, s.lagS())
}
