import type { Command } from 'commander';
import type { ApplyOptions } from './apply-catalog.ts';

export function register(program: Command): void {
  program
    .command('catalog')
    .description('keep quantities, tests, device types and import profiles in a file')
    .command('apply')
    .description('publish what differs from the service, and print what changed (QC_URL, QC_API_KEY)')
    .argument('<file>', 'YAML or JSON')
    .option('--dry-run', 'print what would change and what stock would fail, and publish nothing')
    .option('--encoding <name>', 'the code page of a file that is not Unicode, such as windows-1252')
    .action(async (file: string, options: ApplyOptions) => {
      const { applyCatalog } = await import('./apply-catalog.ts');
      await applyCatalog(file, options);
    });
}
