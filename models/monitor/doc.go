// Package monitor follows a line of jointless track circuits through time, and raises events.
//
// Start one with models.NewLineMonitor, and pass it the rows of a station's log. The model judges single
// looks; this package supplies what only time can tell:
//
//   - Each section keeps a level, the mean of its latest readings without a train, which follows the weather.
//   - A section whose main-track signal falls well under its level is blocked. Trains are followed from
//     section to section, and a block that no train explains is a fault (trains.go, blocked.go).
//   - Any other step away from the level is put to the model, with the level as its baseline (steps.go).
//   - The level is compared with a reference that stands still, which shows wear (survey.go, forecast.go).
//
// The model is asked only where something has moved. Every decision goes by the log's clock, so a replay
// gives the events that a live feed would have. It is a maintenance aid, not a safety-certified system.
package monitor
