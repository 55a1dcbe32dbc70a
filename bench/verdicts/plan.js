/**
 * For each app: its share of the mutants that must fail live, which is larger where a mutant takes less time, and the
 * files that may be mutated. Those are the app's own, and not its libraries'.
 */
export const PLAN = {
  kinto: { share: 55, files: /^kinto\/.*\.py$/ },
  ihatemoney: { share: 55, files: /^ihatemoney\/.*\.py$/ },
  // Most of what a request to the wiki runs is a general framework, whose mutants the suite would seldom notice.
  mediawiki: {
    share: 45,
    files: /^includes\/(api|auth|session|user|password|Permissions|page|Storage|Revision|logging|deferred)\//,
  },
  miniflux: { share: 40, files: /^internal\// },
  unleash: { share: 25, files: /^node_modules\/unleash-server\/dist\/lib\// },
};

/** Divides `total` among the apps by their shares, and rounds up. */
export function quotaOf(app, apps, total) {
  const shares = apps.reduce((sum, { name }) => sum + PLAN[name].share, 0);
  return total === undefined ? PLAN[app.name].share : Math.ceil((total * PLAN[app.name].share) / shares);
}
