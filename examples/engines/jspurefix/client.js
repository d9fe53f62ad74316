// A client on jspurefix, with its file store and its own reconnection.
require('reflect-metadata')
const { randomInt, randomUUID } = require('node:crypto')
const fs = require('node:fs')
const path = require('node:path')
const { AsciiSession, SessionLauncher } = require('jspurefix')
const { SessionState } = require('jspurefix/dist/transport/session/session-state')

const { SIMVENUE_HOST, SIMVENUE_PORT, SIMVENUE_WORK, SIMVENUE_BOOK, HEARTBEAT_S = 1 } = process.env
const MOST_LIVE_ORDERS = 8
const KEPT = ['MsgSeqNum', 'ExecID', 'ExecRefID', 'ExecType', 'OrderID', 'ClOrdID', 'Side',
  'Price', 'OrderQty', 'LeavesQty', 'LastQty']
const LOGGED_ON = [SessionState.InitiationLogonReceived, SessionState.ActiveNormalSession]

const description = {
  application: {
    type: 'initiator',
    name: 'client',
    protocol: 'ascii',
    dictionary: 'qf44',
    tcp: { host: SIMVENUE_HOST, port: Number(SIMVENUE_PORT) },
    resilient: true,
    reconnectSeconds: 1,
    recoveryAttemptSeconds: 1,
    backoffFailConnectSeconds: 1
  },
  store: { type: 'file', directory: SIMVENUE_WORK },
  BeginString: 'FIX.4.4',
  SenderCompId: 'CLIENT1',
  TargetCompID: 'SIMVENUE',
  EncryptMethod: 0,
  HeartBtInt: Number(HEARTBEAT_S),
  ResetSeqNumFlag: false
}

// The engine hands over a report that stands behind a gap at once, and the missing ones later.
// So this book does not depend on the order in which they come.
class Strategy {
  orders = new Map() // the report with the highest number, by OrderID
  executions = new Map() // by ExecID
  awaited = new Set() // the OrderIDs that have a cancel or a replace on its way
  file = path.join(SIMVENUE_WORK, 'reports.jsonl')

  constructor () {
    const lines = fs.existsSync(this.file) ? fs.readFileSync(this.file, 'utf8').split('\n') : []
    lines.filter(Boolean).forEach(line => this.apply(JSON.parse(line)))
  }

  receive (msgType, view) {
    if (msgType === '8') {
      const report = Object.fromEntries(KEPT.map(name => [name, view.getString(name)]))
      fs.appendFileSync(this.file, JSON.stringify(report) + '\n')
      this.apply(report)
    } else if (msgType === '9') {
      this.awaited.delete(view.getString('OrderID'))
    }
  }

  apply (report) {
    if (this.executions.has(report.ExecID) || report.ExecType === '8') return
    this.executions.set(report.ExecID, report)
    this.awaited.delete(report.OrderID)
    if (Number(report.MsgSeqNum) > Number(this.orders.get(report.OrderID)?.MsgSeqNum ?? 0)) {
      this.orders.set(report.OrderID, report)
    }
  }

  // A MsgType and its fields. Bids and offers never meet, so each fill is the venue's.
  nextRequest () {
    const common = {
      ClOrdID: randomUUID().slice(-12), Instrument: { Symbol: 'ACME' }, TransactTime: new Date()
    }
    const sized = quantity => ({ ...common, OrderQtyData: { OrderQty: Number(quantity) } })
    const idle = [...this.orders.values()]
      .filter(order => Number(order.LeavesQty) && !this.awaited.has(order.OrderID))
    if (idle.length < 3 || (idle.length < MOST_LIVE_ORDERS && randomInt(2))) {
      const [Side, cents] = randomInt(2) ? ['1', 9800] : ['2', 10100]
      const Price = (cents + randomInt(100)) / 100
      return ['D', { ...sized(randomInt(100, 999)), Side, OrdType: '2', Price }]
    }
    const order = idle[randomInt(idle.length)]
    this.awaited.add(order.OrderID)
    const about = { OrigClOrdID: order.ClOrdID, Side: order.Side }
    if (randomInt(2)) return ['F', { ...sized(order.OrderQty), ...about }]
    const larger = sized(Number(order.OrderQty) + 100)
    return ['G', { ...larger, ...about, OrdType: '2', Price: Number(order.Price) }]
  }

  writeBook () {
    const reports = [...this.executions.values()]
    const busted = new Set(reports.filter(e => e.ExecType === 'H').map(e => e.ExecRefID))
    const fills = reports.filter(e => e.ExecType === 'F' && !busted.has(e.ExecID))
    const rows = [...this.orders.values()].map(order => {
      const own = fills.filter(e => e.OrderID === order.OrderID)
      const filled = own.reduce((sum, e) => sum + Number(e.LastQty), 0)
      return `${order.ClOrdID},${filled},${order.LeavesQty}\n`
    })
    fs.writeFileSync(SIMVENUE_BOOK, 'cl_ord_id,filled,open\n' + rows.join(''))
  }
}

const strategy = new Strategy()

class Client extends AsciiSession {
  constructor (config) {
    super(config)
    if (process.env.CHECK_INTEGRITY) this.checkMsgIntegrity = true
    setInterval(() => {
      if (LOGGED_ON.includes(this.getState())) this.send(...strategy.nextRequest())
    }, 120).unref()
  }

  onApplicationMsg (msgType, view) { strategy.receive(msgType, view) }
  onLogon () { return true }
  onReady () {}
  onStopped () {}
  onDecoded () {}
  onEncoded () {}
}

class Launcher extends SessionLauncher {
  makeFactory () { return { makeSession: config => new Client(config) } }
}

// The launcher ends for good after a Logout, so then another takes its place.
async function keepConnected () {
  for (;;) {
    await new Launcher(description).run()
    await new Promise(resolve => setTimeout(resolve, 1000))
  }
}

process.on('SIGTERM', () => {
  strategy.writeBook()
  process.exit(0)
})
keepConnected()
