import { readdirSync, readFileSync } from 'node:fs';

/** The licences of the packages that went into a bundle. */
export function licensesOf({ inputs }) {
  const packages = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...packages].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const files = readdirSync(folder);
    const own = files.find((file) => /^licen[cs]e/i.test(file));
    const text = readFileSync(`${folder}/${own ?? files.find((file) => /^readme/i.test(file))}`, 'utf8');
    return `${name} (${license})\n\n${own ? text : text.slice(text.search(/^#+ *licen[cs]e/im))}`;
  });
  return notices.join('\n\n');
}
