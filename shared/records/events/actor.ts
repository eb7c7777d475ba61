import * as z from 'zod';

export const ROLES = ['admin', 'quality', 'station', 'auditor'] as const;
export type Role = (typeof ROLES)[number];

export const Actor = z
  .strictObject({
    operator: z.string(),
    station: z.string().nullable(),
    role: z.enum(ROLES),
    key_id: z.string(),
  })
  .meta({ id: 'Actor', description: 'Who wrote, at which station, with which key.' });
export type Actor = z.infer<typeof Actor>;

export function isQuality({ role }: Pick<Actor, 'role'>): boolean {
  return role === 'quality' || role === 'admin';
}

/** Who makes a deployment's first keys, when there is no key yet to act with. */
export const INSTALLER: Actor = { operator: 'installer', station: null, role: 'admin', key_id: 'installer' };

interface KeyHolder {
  key_id: string;
  name: string;
  role: Role;
  operator: string | null;
}

/** Only a station's key is shared between people, so only a station may name its operator. */
export function actorOf({ key_id, name, role, operator }: KeyHolder, named?: string | null): Actor {
  if (role !== 'station') return { operator: name, station: null, role, key_id };
  return { operator: named ?? operator ?? '(no operator)', station: name, role, key_id };
}
