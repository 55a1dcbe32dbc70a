import { shopSettings } from './shop.js';
import { STAGES } from './stages.js';

export async function playDemo() {
  const demo = { settings: await shopSettings() };
  for (const [index, stage] of STAGES.entries()) {
    console.log(`\n[${index + 1}/${STAGES.length}] ${stage.title}`);
    await stage.run(demo);
  }
}
