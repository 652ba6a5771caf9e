import { fetch, type Miniflare, type WebSocket } from "miniflare";

interface HeapUsage {
  usedSize: number;
  backingStorageSize?: number;
}

/** Reads an isolate's memory through workerd's inspector. */
export class HeapGauge {
  private readonly waiting = new Map<number, (result: HeapUsage) => void>();
  private calls = 0;

  static async attach(miniflare: Miniflare, worker: string): Promise<HeapGauge> {
    const url = new URL(`/${worker}`, await miniflare.getInspectorURL());
    url.protocol = "http";
    const { webSocket } = await fetch(url, { headers: { Upgrade: "websocket", Origin: url.origin } });
    if (!webSocket) throw new Error("workerd's inspector did not answer");
    return new HeapGauge(webSocket);
  }

  private constructor(readonly socket: WebSocket) {
    socket.addEventListener("message", ({ data }) => {
      const { id, result } = JSON.parse(String(data));
      this.waiting.get(id)?.(result);
    });
    socket.accept();
  }

  /** The JavaScript heap and the buffers outside it, garbage included. */
  async bytes(): Promise<number> {
    const usage = await this.call("Runtime.getHeapUsage");
    return usage.usedSize + (usage.backingStorageSize ?? 0);
  }

  /** As `bytes`, just after a full collection. A snapshot is the only call that makes workerd do one. */
  async liveBytes(): Promise<number> {
    await this.call("HeapProfiler.takeHeapSnapshot");
    return this.bytes();
  }

  private call(method: string): Promise<HeapUsage> {
    const id = ++this.calls;
    return new Promise((resolve) => {
      this.waiting.set(id, resolve);
      this.socket.send(JSON.stringify({ id, method }));
    });
  }
}
