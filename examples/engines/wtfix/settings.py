"""The pipeline of wtfix's README, without its REST and publishing apps, on its Redis store."""

from strategy import HEARTBEAT_S, HOST, PORT, WORK

ROOT_DIR = WORK
REDIS_WTFIX_URI = "redis.sock"  # relative, since a socket's path must be short
CONNECTIONS = {
    "default": {
        "HEARTBEAT_INT": HEARTBEAT_S,
        "HOST": HOST,
        "PORT": PORT,
        "SENDER": "CLIENT1",
        "TARGET": "SIMVENUE",
        "USERNAME": "CLIENT1",
        "PASSWORD": "unused",
        "PIPELINE_APPS": [
            "wtfix.apps.utils.PipelineTerminationApp",
            "__main__.Client",
            "wtfix.apps.admin.HeartbeatApp",
            "wtfix.apps.admin.AuthenticationApp",
            "wtfix.apps.admin.SeqNumManagerApp",
            "wtfix.apps.store.MessageStoreApp",
            "wtfix.apps.parsers.RawMessageParserApp",
            "wtfix.apps.wire.WireCommsApp",
            "wtfix.apps.sessions.ClientSessionApp",
        ],
        "PROTOCOL": "wtfix.protocol.fix._44.spec.FIX44Protocol",
        "MESSAGE_STORE": {
            "CLASS": "wtfix.apps.store.RedisStore",
            "ENCODER": "wtfix.core.encoders.JSONMessageEncoder",
            "DECODER": "wtfix.core.decoders.JSONMessageDecoder",
        },
        "GROUP_TEMPLATES": {},
    }
}
