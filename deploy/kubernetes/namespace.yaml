apiVersion: v1
kind: Namespace
metadata:
  name: simvenue
  labels:
    pod-security.kubernetes.io/enforce: restricted
