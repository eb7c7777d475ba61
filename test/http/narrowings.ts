// Finds what a program that was written against one OpenAPI document would lose in another.

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
const EXACT = ['pattern', 'format', 'multipleOf'];

const valuesOf = (schema) => schema.enum ?? ('const' in schema ? [schema.const] : undefined);

/** The alternatives of a schema, each with at most one type, and with references followed. */
function branchesOf(schema, document) {
  const { $ref, anyOf, oneOf, ...own } = schema;
  if ($ref) return branchesOf(document.components.schemas[$ref.split('/').at(-1)], document);
  if (anyOf ?? oneOf) return (anyOf ?? oneOf).flatMap((each) => branchesOf({ ...own, ...each }, document));
  return Array.isArray(own.type) ? own.type.map((type) => ({ ...own, type })) : [own];
}

/** Whether a branch's type admits every value of another's. */
function admits({ type }, other): boolean {
  return !type || type === other.type || (type === 'number' && other.type === 'integer');
}

/** A program that reads an answer is not ready for a type that it was never promised. */
function addedTypes(oldBranches, newBranches, place: string): string[] {
  const added = newBranches.filter((branch) => !oldBranches.some((old) => admits(old, branch)));
  return [...new Set(added.map(({ type }) => type ?? 'any'))].map((type) =>
    type === 'null' ? `${place}: became nullable` : `${place}: type ${type} added`,
  );
}

/** A branch's successor is the one that keeps its members and values, however much else it has changed. */
function closestFirst(a: string[], b: string[]): number {
  const removals = (findings: string[]): number =>
    findings.filter((each) => each.endsWith(' removed')).length;
  return removals(a) - removals(b) || a.length - b.length;
}

/** One line for each loss. A request must still be accepted; an answer must still hold what it held. */
export function narrowings(released, present): string[] {
  function ofSchema(old, now, place: string, isRequest: boolean): string[] {
    const [branches, candidates] = [branchesOf(old, released), branchesOf(now, present)];
    const losses = branches.flatMap((branch) => {
      const results = candidates
        .filter((candidate) => admits(candidate, branch))
        .map((candidate) => ofBranch(branch, candidate, place, isRequest));
      return results.sort(closestFirst)[0] ?? [`${place}: type ${branch.type} removed`];
    });
    return [...new Set([...losses, ...(isRequest ? [] : addedTypes(branches, candidates, place))])];
  }

  function ofBranch(old, now, place: string, isRequest: boolean): string[] {
    const found = [];
    const values = valuesOf(now);
    for (const value of values ? (valuesOf(old) ?? ['any']) : [])
      if (!values.includes(value)) found.push(`${place}: value ${value} removed`);
    if (isRequest) {
      for (const word of [
        ...LOWER_BOUNDS.filter((bound) => now[bound] > (old[bound] ?? -Infinity)),
        ...UPPER_BOUNDS.filter((bound) => now[bound] < (old[bound] ?? Infinity)),
        ...EXACT.filter((rule) => rule in now && now[rule] !== old[rule]),
      ])
        found.push(`${place}: ${word} narrowed`);
      if (now.additionalProperties === false && old.additionalProperties !== false)
        found.push(`${place}: other fields refused`);
    }
    const [stricter, looser] = isRequest ? [now, old] : [old, now];
    for (const name of stricter.required ?? [])
      if (!looser.required?.includes(name))
        found.push(`${place}.${name}: became ${isRequest ? 'required' : 'optional'}`);
    for (const [name, member] of Object.entries(old.properties ?? {})) {
      const kept = now.properties?.[name];
      found.push(
        ...(kept ? ofSchema(member, kept, `${place}.${name}`, isRequest) : [`${place}.${name}: removed`]),
      );
    }
    for (const part of ['items', 'additionalProperties', 'propertyNames'])
      if (typeof now[part] === 'object' && old[part] !== false)
        found.push(...ofSchema(old[part] ?? {}, now[part], `${place}[]`, isRequest));
    return found;
  }

  function ofContent(old, now, place: string, isRequest: boolean): string[] {
    return Object.entries(old?.content ?? {}).flatMap(([media, { schema = {} }]) => {
      const kept = now?.content?.[media];
      return kept ? ofSchema(schema, kept.schema ?? {}, place, isRequest) : [`${place}: ${media} removed`];
    });
  }

  function ofOperation(old, now, place: string): string[] {
    if (!now) return [`${place}: removed`];
    const twinIn = ({ parameters }, wanted) =>
      parameters.find((each) => each.name === wanted.name && each.in === wanted.in);
    const lostRoles = now['x-roles']
      ? (old['x-roles'] ?? ['anyone']).filter((role) => !now['x-roles'].includes(role))
      : [];
    return [
      ...(old.operationId === now.operationId ? [] : [`${place}: operationId changed`]),
      ...lostRoles.map((role) => `${place}: role ${role} removed`),
      ...old.parameters.flatMap((parameter) => {
        const [kept, at] = [twinIn(now, parameter), `${place} ${parameter.name}`];
        return kept ? ofSchema(parameter.schema, kept.schema, at, true) : [`${at}: removed`];
      }),
      ...now.parameters
        .filter((each) => each.required && !twinIn(old, each)?.required)
        .map(({ name }) => `${place} ${name}: became required`),
      ...(now.requestBody && !old.requestBody ? [`${place} body: became required`] : []),
      ...ofContent(old.requestBody, now.requestBody, `${place} body`, true),
      ...Object.entries(old.responses).flatMap(([status, answer]) =>
        ofContent(answer, now.responses[status], `${place} ${status}`, false),
      ),
    ];
  }

  return [
    ...Object.entries(released.paths).flatMap(([path, operations]) =>
      Object.entries(operations).flatMap(([method, old]) =>
        ofOperation(old, present.paths[path]?.[method], `${method.toUpperCase()} ${path}`),
      ),
    ),
    ...ofContent(
      released.components.responses.Problem,
      present.components.responses.Problem,
      'Problem',
      false,
    ),
    ...['schemas', 'securitySchemes'].flatMap((kind) =>
      Object.keys(released.components[kind])
        .filter((name) => !present.components[kind][name])
        .map((name) => `${name}: removed`),
    ),
  ];
}
