      <allocationToken:allocationToken xmlns:allocationToken="urn:ietf:params:xml:ns:allocationToken-1.0">{{ token }}</allocationToken:allocationToken>

