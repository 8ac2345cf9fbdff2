package datasets

import (
	"hash/fnv"
	"strconv"
)

// A Site identifies an installation: the rows that must stay on one side of every split.
type Site uint64

// Sites returns each row's installation from site_id. A row without one is a site of its own.
func Sites(b *Batch) []Site {
	sites := make([]Site, b.Rows)
	c := b.Column(SiteID)
	for row := range sites {
		name := ""
		if c != nil {
			name = c.Cell(row)
		}
		if name == "" {
			name = "\x00" + strconv.Itoa(b.First+row)
		}
		h := fnv.New64a()
		_, _ = h.Write([]byte(name))
		sites[row] = Site(Mix(h.Sum64()))
	}
	return sites
}

// Place puts a site at a fixed point of [0, 1). A split takes its test sites
// from the bottom, so a site that is tested once is tested under every seed.
func (s Site) Place() float64 { return float64(s>>11) / (1 << 53) }

// Mix scrambles a number, one to one (the SplitMix64 finaliser).
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
