// Package stationlog reads what a station has: the list of its sections, and the log of its monitoring system.
//
// [ReadLine] reads the list. [Read] replays a log file in the order of time, and [Follow] reads a live feed.
// Both deliver a [station.Sample] for each row, in volts and amperes, whether the log is wide (a column for
// each reading) or long (a row for each value).
package stationlog
