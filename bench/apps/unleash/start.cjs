// Unleash's scheduler, and the one that gathers its metrics, query the database at random moments in the first 30 seconds.
// No environment variable turns them off, so Unleash is started as a library, from the folder that is given.
require(process.argv[2]).start({ disableScheduler: true, server: { serverMetrics: false } });
