import { testRegistryCommands } from '../registry/commands.js';
import { registryProject } from '../support/registry.js';
import { startServer } from '../support/team.js';
import { testPaging } from './paging.js';

testRegistryCommands(async (options) => registryProject({ ...options, env: (await startServer()).env }));
testPaging(startServer);
