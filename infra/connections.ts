import { POOL_SIZE } from '../shared/store/database/connection.ts';
import { containersOf, type Route } from './routes.ts';
import { SettingsError, type Settings } from './settings.ts';

/** The connections that one node of each Atlas tier takes. */
const TIER_LIMITS = { M10: 1500, M20: 3000, M30: 3000, M40: 6000, M50: 16_000, M60: 32_000 };
/** On Lambda the driver polls each node over one connection, beside its pool. Elsewhere it takes two. */
const MONITORING = 1;
export const CONNECTIONS_OF_A_CONTAINER = POOL_SIZE + MONITORING;
/** The rest is for containers that Lambda has replaced and not yet ended, and for people. */
const USABLE_SHARE = 0.8;
/** On M10 and M20. */
const NEW_CONNECTIONS_A_SECOND = 15;
const PATIENCE_SECONDS = 5;

/** Refuses limits that could exhaust the database's connections. Returns the sum, in words. */
export function checkConnections(
  { database, concurrency, throttle }: Settings,
  routes: readonly Route[],
): string {
  if (!concurrency.reserve)
    return 'Warning: no concurrency is reserved, so nothing bounds the connections to the database.';
  const besideRoutes = ['sealer', 'migrator', 'signal check'].length;
  const containers = routes
    .filter(({ endpoint }) => endpoint.database)
    .reduce((sum, { endpoint }) => sum + containersOf(endpoint.workload, concurrency), besideRoutes);
  const connections = containers * CONNECTIONS_OF_A_CONTAINER;
  const limit = database.kind === 'managed' ? TIER_LIMITS[database.tier] : database.connectionLimit;
  const sum = `At most ${containers} containers hold ${connections} of a node's ${limit} connections`;
  const advice = 'Lower it to use four fifths at most, or choose a larger database';
  if (connections > limit) throw new SettingsError([`concurrency: ${sum}. ${advice}`]);

  // In a burst on one route, each new container opens its monitoring connections and one for its request.
  const opened = Math.min(throttle.burst, concurrency.station) * (MONITORING + 1);
  const isSlowToAdmit = database.kind === 'managed' && ['M10', 'M20'].includes(database.tier);
  if (isSlowToAdmit && opened > NEW_CONNECTIONS_A_SECOND * PATIENCE_SECONDS) {
    const cause = `${database.tier} admits ${NEW_CONNECTIONS_A_SECOND} new connections a second, and a burst could open ${opened}`;
    const most = Math.floor((NEW_CONNECTIONS_A_SECOND * PATIENCE_SECONDS) / (MONITORING + 1));
    throw new SettingsError([
      `throttle.burst: ${cause}. Lower it or concurrency.station to ${most}, or choose M30`,
    ]);
  }
  const words = `${sum}. The account's Lambda concurrency must be at least ${containers + 100}.`;
  // Not a refusal: a release that adds a route must still deploy with the settings of the one before.
  return connections > limit * USABLE_SHARE
    ? `${words}\nWarning: concurrency leaves few connections to spare. ${advice}.`
    : words;
}
