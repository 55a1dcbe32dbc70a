// The oracle turns off Unleash's schedulers, since watching them would take half a minute of each recording. No environment
// variable does that, so Unleash is started as a library, from the folder that is given.
const quiet = { disableScheduler: true, server: { serverMetrics: false } };
require(process.argv[2]).start(process.env.BENCH_BACKGROUND ? {} : quiet);
