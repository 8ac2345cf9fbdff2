package main

import (
	"context"
	"os"
	"os/signal"
	"time"
)

// grace is how long a command may take to stop by itself. Some steps cannot be cancelled, such as waiting for a pipe.
const grace = 3 * time.Second

// stopOnInterrupt makes Ctrl-C cancel a.ctx, so that the command removes its temporary files. A second one ends it at once.
func (a *app) stopOnInterrupt() {
	ctx, cancel := context.WithCancel(a.ctx)
	interrupts, finished := make(chan os.Signal, 1), a.ctx.Done()
	if !signal.Ignored(os.Interrupt) { // as it is for a script's background job
		signal.Notify(interrupts, os.Interrupt)
	}
	a.ctx = ctx
	go func() {
		select {
		case <-interrupts:
		case <-finished:
		}
		signal.Stop(interrupts)
		cancel()
		select {
		case <-time.After(grace):
			os.Exit(exitInterrupted)
		case <-finished:
		}
	}()
}
