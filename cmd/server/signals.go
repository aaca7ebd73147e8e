package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// untilSignal returns a context that ends at Ctrl-C, at a request to terminate, or
// when the terminal closes. A second of the first two kinds ends the program at once.
func untilSignal() context.Context {
	stoppers := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// A closing terminal hangs up more than once, and takes the reader of a piped
	// log with it. Neither may end the program before it has stopped its Postgres.
	survived := []os.Signal{syscall.SIGPIPE}
	if !signal.Ignored(syscall.SIGHUP) { // It is under nohup.
		stoppers = append(stoppers, syscall.SIGHUP)
		survived = append(survived, syscall.SIGHUP)
	}
	ctx, restore := signal.NotifyContext(context.Background(), stoppers...)
	signal.Notify(make(chan os.Signal, 1), survived...)
	context.AfterFunc(ctx, restore)
	return ctx
}
