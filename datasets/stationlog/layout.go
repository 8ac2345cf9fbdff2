package stationlog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/redband-rail/redband/datasets/catalogue"
	"github.com/redband-rail/redband/datasets/cell"
	"github.com/redband-rail/redband/datasets/frame"
	"github.com/redband-rail/redband/datasets/station"
	"github.com/redband-rail/redband/internal/suggest"
)

// What stations call the columns, our own name first.
var (
	timeNames      = []string{station.TimeColumn, "timestamp", "datetime", "date_time", "时间", "采集时间", "记录时间", "日期时间"}
	dateNames      = []string{"date", "日期"}
	sectionNames   = []string{station.SectionColumn, "区段", "区段名", "区段名称", "轨道区段", "设备名称"}
	channelNames   = []string{station.ChannelColumn, "通道", "模拟量", "模拟量名称", "参数", "参数名称", "测点", "项目"}
	valueNames     = []string{station.ValueColumn, "值", "数值", "测量值", "采集值"}
	unitNames      = []string{"unit", "单位"}
	directionNames = []string{station.DirectionColumn, "方向", "运行方向"}
)

var directions = map[string]station.Direction{
	"": station.Unstated, "normal": station.Normal, "forward": station.Normal, "正向": station.Normal, "正方向": station.Normal,
	"reverse": station.Reverse, "reversed": station.Reverse, "反向": station.Reverse, "反方向": station.Reverse,
}

// A channel is a reading, and the unit that its name gives.
type channel struct {
	point catalogue.Point
	unit  cell.Unit
}

// channelNamed knows tp1_i, "tp1_i (mA)" and 功出电流(mA).
func channelNamed(name string) (channel, bool) {
	own, unit, _ := frame.OwnName(name)
	point, ok := catalogue.PointNamed(own)
	return channel{point, unit}, ok
}

// A layout names the columns of a log. Those that it lacks are "".
type layout struct {
	time, date, section, direction string
	channel, value, unit           string    // of a long log
	valueUnit                      cell.Unit // in the header of its values
	readings                       []string  // of a wide log
	channels                       []channel // of those columns
}

func findLayout(schema frame.Schema) (l layout, err error) {
	find := func(names []string) string {
		for _, name := range names {
			if i := schema.Index(name); i >= 0 {
				return schema[i].Name
			}
		}
		return ""
	}
	l = layout{time: find(timeNames), date: find(dateNames), section: find(sectionNames), direction: find(directionNames),
		channel: find(channelNames), value: find(valueNames), unit: find(unitNames)}
	if l.time == "" {
		l.time, l.date = l.date, ""
	}
	for _, name := range schema.Names() {
		if stem, unit, ok := cell.SplitName(name); ok && l.value == "" && slices.Contains(valueNames, frame.Key(stem)) {
			l.value, l.valueUnit = name, unit
		}
		c, ok := channelNamed(name)
		if !ok {
			continue
		}
		if k := slices.IndexFunc(l.channels, func(other channel) bool { return other.point == c.point }); k >= 0 {
			return l, fmt.Errorf("columns %s and %s are both %s", l.readings[k], name, c.point)
		}
		l.readings, l.channels = append(l.readings, name), append(l.channels, c)
	}
	missing := func(what, name string) error {
		return fmt.Errorf("%s is missing%s: the columns are %s; --columns maps other names",
			what, suggest.Hint(name, schema.Names()), strings.Join(schema.Names()[:min(len(schema), 12)], ", "))
	}
	switch {
	case l.time == "":
		return l, missing("column time", station.TimeColumn)
	case l.section == "":
		return l, missing("column section", station.SectionColumn)
	case l.channel != "" && l.value != "":
		l.readings, l.channels = nil, nil
	case l.readings == nil:
		return l, missing("a reading such as tp9_main_v, or the pair channel and value,", "tp9_main_v")
	default:
		l.channel, l.value, l.unit = "", "", ""
	}
	return l, nil
}

// unread returns the columns of a wide log that are left out, but for the labels of a simulated history.
func (l *layout) unread(schema frame.Schema) (names tally) {
	for _, name := range schema.Names() {
		isLabel := name == catalogue.Occupied || name == catalogue.ModeColumn || strings.HasPrefix(name, frame.TruthPrefix)
		if l.readings != nil && !isLabel && !slices.Contains(l.columns(), name) {
			names.add(name)
		}
	}
	return names
}

func present(names ...string) []string {
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func (l *layout) columns() []string {
	return append(present(l.time, l.date, l.section, l.direction, l.channel, l.value, l.unit), l.readings...)
}
