// Gives the test page the two libraries that wallets put on top of a provider.
import { BrowserProvider } from 'ethers';
import { createPublicClient, custom } from 'viem';

Object.assign(globalThis, { wallets: { BrowserProvider, createPublicClient, custom } });
