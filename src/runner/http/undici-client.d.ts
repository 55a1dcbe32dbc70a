// The package's entry file also loads fetch, WebSocket, caches and mocks, which would take most of a short run.
declare module 'undici/lib/dispatcher/client.js' {
  export { Client as default } from 'undici';
}
