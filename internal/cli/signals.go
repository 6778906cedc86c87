package cli

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilInterrupted returns a context that ends at Ctrl-C, SIGTERM or a hang-up,
// so that a command can clear up. A second Ctrl-C or SIGTERM ends the process at once.
func UntilInterrupted() context.Context {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		endings = append(endings, syscall.SIGHUP)
	}
	arrived := make(chan os.Signal, 1)
	signal.Notify(arrived, endings...)
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-arrived
		// A hang-up often comes twice, from the terminal and from the shell, and
		// whatever read our messages may be gone. Neither must cut the clearing up short.
		signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
		signal.Stop(arrived)
		cancel()
	}()
	return ctx
}
